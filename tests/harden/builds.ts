// Each of these compiles its own runtime, so the tests share them. Other sets of defences use GCC, whose assembler starts
// faster, and no debug information, which is most of the text.
export const WITH_CLANG = { target: "lm3s6965", cc: "bundled", cflags: [] };
export const WITH_GCC = { target: "mps2-an386", cc: "arm-none-eabi-gcc", cflags: ["-Os", "-g0"] };
export const SMALL_STACK = { "program.toml": 'needs.stack = "4K"' };
