// The usual names of each family of buses. To know another name, add it here.
import type { Direction, Port } from "../ports/port.js";

export interface Role {
  readonly direction: Direction;
  readonly fits: (bits: number) => boolean;
  /** Without underscores, and the likeliest first. */
  readonly synonyms: readonly string[];
}

export interface Family {
  readonly name: "axi" | "ahb" | "wishbone" | "simple";
  readonly title: string;
  /** Words that name the family in a port's name. */
  readonly words: string;
  readonly roles: Readonly<Record<string, Role>>;
  /** A bus has at least one role of each list. */
  readonly required: readonly (readonly string[])[];
  /** A port in one of these roles is a sure sign of the family. */
  readonly telling: readonly string[];
}

export type Signals = Readonly<Record<string, Port | undefined>>;

const between = (least: number, most: number) => (bits: number) => bits >= least && bits <= most;
const BIT = between(1, 1);
const ADDRESS = between(5, 64);
const DATA = (bits: number): boolean => bits >= 8 && Number.isInteger(Math.log2(bits));
const LANES = (bits: number): boolean => bits >= 4 && bits <= 128 && Number.isInteger(Math.log2(bits));
const SMALL = between(1, 16);

const role = (direction: Direction) => (fits: Role["fits"], synonyms: string) => ({
  direction,
  fits,
  synonyms: synonyms.split(" "),
});
const [out, into] = [role("output"), role("input")];
/** Roles that have one name, which is their own. */
const each = (make: typeof out, fits: Role["fits"], names: string) =>
  Object.fromEntries(names.split(" ").map((name) => [name, make(fits, name)]));

const INSTR = out(BIT, "instr insn isinstr ifetch fetch isfetch");
const WRITE_DATA =
  "wdata writedata wrdata datawr datawrite dataw datw wdat storedata stdata dout datao dato wd datmosi mosi data dat";
const READ_DATA =
  "rdata readdata rddata datard dataread datar datr rdat rdt loaddata lddata din datai dati rd datmiso miso data dat";

const axi: Family = {
  name: "axi",
  title: "AXI",
  words: "axi4lite|axi4l|axi4|axilite|axil|axi|lite|maxi|m00|m0",
  roles: {
    ...each(out, BIT, "arvalid rready awvalid wvalid wlast bready"),
    ...each(into, BIT, "arready rvalid rlast awready wready bvalid"),
    araddr: out(ADDRESS, "araddr arbitsaddr arpayloadaddr"),
    awaddr: out(ADDRESS, "awaddr awbitsaddr awpayloadaddr"),
    ...each(out, SMALL, "arid arlen arsize arburst awid awlen awsize awburst"),
    ...each(into, SMALL, "rid bid rresp bresp"),
    arprot: out(between(3, 3), "arprot"),
    wdata: out(DATA, "wdata"),
    strobes: out(LANES, "wstrb"),
    rdata: into(DATA, "rdata"),
  },
  required: [["arvalid"], ["arready"], ["araddr"], ["rvalid"], ["rdata"]],
  telling: ["arvalid", "awvalid"],
};

const ahb: Family = {
  name: "ahb",
  title: "AHB-Lite",
  words: "ahblite|ahbl|ahb3|ahb|lite",
  roles: {
    addr: out(ADDRESS, "haddr"),
    htrans: out(between(2, 2), "htrans"),
    hsize: out(between(2, 3), "hsize"),
    hprot: out(between(4, 7), "hprot"),
    write: out(BIT, "hwrite"),
    wdata: out(DATA, "hwdata"),
    rdata: into(DATA, "hrdata"),
    hready: into(BIT, "hready hreadyout"),
    error: into(between(1, 2), "hresp"),
    okay: into(BIT, "hexokay hgrant"),
  },
  required: [["addr"], ["htrans"], ["hready"], ["rdata"]],
  telling: ["htrans"],
};

const wishbone: Family = {
  name: "wishbone",
  title: "Wishbone",
  words: "wishbone|wbm|wb",
  roles: {
    cyc: out(BIT, "cyc cycle"),
    stb: out(BIT, "stb strobe"),
    addr: out(ADDRESS, "adr addr address"),
    write: out(BIT, "we wen write"),
    strobes: out(LANES, "sel be"),
    wdata: out(DATA, WRITE_DATA),
    rdata: into(DATA, READ_DATA),
    ack: into(BIT, "ack"),
    stall: into(BIT, "stall"),
    error: into(BIT, "err error"),
    retry: into(BIT, "rty"),
    instr: INSTR,
  },
  required: [["cyc", "stb"], ["addr"], ["ack"], ["rdata"]],
  telling: ["cyc"],
};

/** OBI, valid/ready and plain memory ports share their names. The roles that are present tell them apart. */
const simple: Family = {
  name: "simple",
  title: "memory",
  words: "obi|avm|avalon|sram|bram|a|r",
  roles: {
    addr: out(ADDRESS, "addr address adr raddr rdaddr readaddr readaddress pc programcounter aluresult aluout alu a"),
    waddr: out(ADDRESS, "waddr wraddr writeaddr writeaddress"),
    wdata: out(DATA, WRITE_DATA),
    rdata: into(DATA, `${READ_DATA} instruction instr inst insn q`),
    strobes: out(
      LANES,
      "wstrb wstrobe wmask wbe be ben byteenable byteen bytemask bytesel strb strobe strobes writemask wrmask mask sel we wen wea wr wren write writeen writeenable",
    ),
    write: out(BIT, "we wen wren wenable wrenable writeen writeenable write wr wrreq writereq iswrite store rnw"),
    read: out(BIT, "re ren rden renable rdenable readen readenable read rd rstrb rdreq readreq oe load"),
    valid: out(BIT, "valid vld req request en enable ena ce cs sel select"),
    gnt: into(BIT, "gnt grant accept addrok reqack"),
    ready: into(BIT, "ready rdy ack done resp"),
    rvalid: into(BIT, "rvalid rspvalid respvalid readdatavalid rdatavalid rdvalid rspready dataok valid vld"),
    rready: out(BIT, "rready rspready respready"),
    wait: into(BIT, "waitrequest stall busy wait rbusy hold hlt"),
    wbusy: into(BIT, "wbusy"),
    size: out(between(2, 3), "size funct3 func3 f3 width"),
    unsigned: out(BIT, "unsigned isunsigned"),
    aid: out(SMALL, "aid reqtag"),
    rid: into(SMALL, "rid resptag"),
    error: into(BIT, "err error fault"),
    instr: INSTR,
  },
  required: [["addr"], ["rdata"]],
  telling: [],
};

/** Those with the most distinctive names first. */
export const FAMILIES: readonly Family[] = [axi, ahb, wishbone, simple];

/** Names that give their side away by themselves. */
export const FETCH_SYNONYMS = /^(pc|programcounter|instruction|instr|inst|insn)$/;
