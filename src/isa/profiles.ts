// The mandatory extensions of each RISC-V profile (RISC-V Profiles 1.0, and the RVA23 and RVB23 profiles).

const SINCE_20 = "rv64imafdc_zicsr_zicntr_ziccif_ziccrse_ziccamoa_zicclsm";
const SINCE_22 = "b_zihpm_za64rs_zihintpause_zic64b_zicbom_zicbop_zicboz_zkt";
const SINCE_23 = "zihintntl_zicond_zimop_zcmop_zcb_zfa_zawrs";
const RVA20 = `${SINCE_20}_za128rs`;
const RVA22 = `${SINCE_20}_${SINCE_22}_zfhmin`;
const RVA23 = `${RVA22}_${SINCE_23}_v_zvfhmin_zvbb_zvkt_supm`;
const RVB23 = `${SINCE_20}_${SINCE_22}_${SINCE_23}`;

const SUPERVISOR_20 = "zifencei_s_svbare_sv39_svade_ssccptr_sstvecd_sstvala";
const SUPERVISOR_22 = `${SUPERVISOR_20}_sscounterenw_svpbmt_svinval`;
const SUPERVISOR_23 = `${SUPERVISOR_22}_svnapot_sstc_sscofpmf_ssu64xl`;

/** Each profile's ISA string. People often leave off the `u64`. */
export const PROFILES: ReadonlyMap<string, string> = new Map([
  ["rvi20u32", "rv32i"],
  ["rvi20u64", "rv64i"],
  ["rva20u64", RVA20],
  ["rva22u64", RVA22],
  ["rva23u64", RVA23],
  ["rvb23u64", RVB23],
  ["rva20s64", `${RVA20}_${SUPERVISOR_20}`],
  ["rva22s64", `${RVA22}_${SUPERVISOR_22}`],
  ["rva23s64", `${RVA23}_${SUPERVISOR_23}_ssnpm_sha`],
  ["rvb23s64", `${RVB23}_${SUPERVISOR_23}`],
  ["rvm23u32", "rv32imb_zicond_zihintpause_zihintntl_zce_zicbop_zimop_zcmop"],
  ["rva20", RVA20],
  ["rva22", RVA22],
  ["rva23", RVA23],
  ["rvb23", RVB23],
]);
