/* With -funwind-tables, each table names one of these. The link script discards the tables, so none
   is ever called, and these keep libgcc's unwinder out of the image. */
void __aeabi_unwind_cpp_pr0(void) {}
void __aeabi_unwind_cpp_pr1(void) {}
void __aeabi_unwind_cpp_pr2(void) {}
