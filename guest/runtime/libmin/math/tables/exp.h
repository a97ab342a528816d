/* Written by `npx tsx scripts/math-tables/main.ts`. */
/* clang-format off */
#if DBL_MANT_DIG == 53
static const Step exp_step = {
    0x1.71547652b82fep4,
    0x1.8p52,
    {0x1.62e42fefap-5, 0x1.cf79abc9e3b3ap-44},
};
static const Pair powers_of_two[] = {
    {0x1.0p0, 0},
    {0x1.0b5586cf9890fp0, 0x1.8a62e4adc610bp-54},
    {0x1.172b83c7d517bp0, -0x1.19041b9d78a76p-55},
    {0x1.2387a6e756238p0, 0x1.9b07eb6c70573p-54},
    {0x1.306fe0a31b715p0, 0x1.6f46ad23182e4p-55},
    {0x1.3dea64c123422p0, 0x1.ada0911f09ebcp-55},
    {0x1.4bfdad5362a27p0, 0x1.d4397afec42e2p-56},
    {0x1.5ab07dd485429p0, 0x1.6324c054647adp-54},
    {0x1.6a09e667f3bcdp0, -0x1.bdd3413b26456p-54},
    {0x1.7a11473eb0187p0, -0x1.41577ee04992fp-55},
    {0x1.8ace5422aa0dbp0, 0x1.6e9f156864b27p-54},
    {0x1.9c49182a3f09p0, 0x1.c7c46b071f2bep-56},
    {0x1.ae89f995ad3adp0, 0x1.7a1cd345dcc81p-54},
    {0x1.c199bdd85529cp0, 0x1.11065895048ddp-55},
    {0x1.d5818dcfba487p0, 0x1.2ed02d75b3707p-55},
    {0x1.ea4afa2a490dap0, -0x1.e9c23179c2893p-54},
};
/* (e^r - 1 - r) / r^2 */
static const double exp_terms[] = {
    0x1.0000000000001p-1,
    0x1.5555555555556p-3,
    0x1.55555554e258ep-5,
    0x1.11111110ddf63p-7,
    0x1.6c17f6c39583fp-10,
    0x1.a01b149876dbfp-13,
};
#else
static const Step exp_step = {
    0x1.715476p4,
    0x1.8p23,
    {0x1.62ep-5, 0x1.0bfbe8p-19},
};
static const Pair powers_of_two[] = {
    {0x1.0p0, 0},
    {0x1.0b5586p0, 0x1.9f3122p-25},
    {0x1.172b84p0, -0x1.c15742p-27},
    {0x1.2387a6p0, 0x1.ceac48p-25},
    {0x1.306fep0, 0x1.4636e2p-25},
    {0x1.3dea64p0, 0x1.824684p-25},
    {0x1.4bfdaep0, -0x1.593abcp-25},
    {0x1.5ab07ep0, -0x1.5bd5ecp-27},
    {0x1.6a09e6p0, 0x1.9fcef4p-26},
    {0x1.7a1148p0, -0x1.829fdp-25},
    {0x1.8ace54p0, 0x1.15506ep-27},
    {0x1.9c4918p0, 0x1.51f848p-27},
    {0x1.ae89fap0, -0x1.a94b14p-26},
    {0x1.c199bep0, -0x1.3d56b2p-27},
    {0x1.d5818ep0, -0x1.822dbcp-27},
    {0x1.ea4afap0, 0x1.52486cp-27},
};
/* (e^r - 1 - r) / r^2 */
static const double exp_terms[] = {
    0x1.0p-1,
    0x1.5556ecp-3,
    0x1.555664p-5,
};
#endif
