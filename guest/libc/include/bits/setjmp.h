/* Room for RISC-V's 14 integer and 12 floating-point registers; Arm needs less. */
typedef unsigned long long __jmp_buf[26];
