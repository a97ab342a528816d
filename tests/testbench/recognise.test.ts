import { expect, test } from "vitest";
import { stylesOf } from "../../src/testbench/recognise/protocols.js";
import { recognise } from "../../src/testbench/recognise/recognise.js";
import { SAVED_FORMS, workspace } from "../support/workspace.js";

const { write } = workspace();

/** "<a" is an input, ">b:32" an output of 32 bits. */
const portsIn = (text) =>
  text
    .trim()
    .split(/\s+/)
    .map((word) => {
      const [name, bits = 1] = word.slice(1).split(":");
      return { name, direction: word[0] === "<" ? "input" : "output", bits: Number(bits), lowBit: 0 };
    });

function busesOf(text, map) {
  const { buses, mapping } = recognise(portsIn(`<clk <rst ${text}`), map);
  return Object.fromEntries(
    buses.map((bus) => {
      const roles = Object.entries(bus.signals).map(([role, port]) => `${role}=${port.name}`);
      return [bus.name, [stylesOf(bus, mapping)[0].protocol, ...roles].join(" ")];
    }),
  );
}

test.each([
  [
    ">imem_addr:32 <imem_data:32 >dmem_addr:32 >dmem_wdata:32 <dmem_rdata:32 >dmem_we:4 >debug_pc:32 <irq:32",
    {
      fetch: "plain addr=imem_addr rdata=imem_data",
      data: "plain addr=dmem_addr wdata=dmem_wdata rdata=dmem_rdata strobes=dmem_we",
    },
  ],
  [
    ">PCF:32 <InstrF:32 >MemWriteM >ALUResultM:32 >WriteDataM:32 <ReadDataM:32 >RegWriteW",
    {
      fetch: "plain addr=PCF rdata=InstrF",
      data: "plain write=MemWriteM addr=ALUResultM wdata=WriteDataM rdata=ReadDataM",
    },
  ],
  [
    "<IDATA:32 >IADDR:32 <DATAI:32 >DATAO:32 >DADDR:32 >BE:4 >WR >RD",
    {
      fetch: "plain rdata=IDATA addr=IADDR",
      data: "plain addr=DADDR rdata=DATAI wdata=DATAO strobes=BE write=WR read=RD",
    },
  ],
  [
    ">addr_i:32 <data_i:32 >addr_d:32 <data_in_d:32 >data_out_d:32 >wr_en_d",
    {
      fetch: "plain addr=addr_i rdata=data_i",
      data: "plain addr=addr_d rdata=data_in_d wdata=data_out_d write=wr_en_d",
    },
  ],
  [
    ">addr_o:32 <data_i:32 >data_o:32 >we_o >pc_o:32 >rf_addr_o:5 <rf_data_i:32",
    { memory: "plain addr=addr_o rdata=data_i wdata=data_o write=we_o" },
  ],
  [
    ">o_ibus_adr:32 >o_ibus_cyc <i_ibus_rdt:32 <i_ibus_ack >o_dbus_adr:32 >o_dbus_dat:32 >o_dbus_we >o_dbus_cyc <i_dbus_rdt:32 <i_dbus_ack <i_ext_rd:32 <i_ext_ready",
    {
      fetch: "wishbone addr=o_ibus_adr cyc=o_ibus_cyc rdata=i_ibus_rdt ack=i_ibus_ack",
      data: "wishbone addr=o_dbus_adr wdata=o_dbus_dat write=o_dbus_we cyc=o_dbus_cyc rdata=i_dbus_rdt ack=i_dbus_ack",
    },
  ],
  [
    ">i_haddr:32 >i_htrans:2 <i_hready <i_hrdata:32 >d_haddr:32 >d_htrans:2 >d_hwrite <d_hready >d_hwdata:32 <d_hrdata:32",
    {
      fetch: "ahb addr=i_haddr htrans=i_htrans hready=i_hready rdata=i_hrdata",
      data: "ahb addr=d_haddr htrans=d_htrans write=d_hwrite hready=d_hready wdata=d_hwdata rdata=d_hrdata",
    },
  ],
  [
    ">xbus_req_valid <xbus_req_ready >xbus_req_addr:32 >xbus_req_wen >xbus_req_data:64 <xbus_resp_valid <xbus_resp_data:64",
    {
      memory:
        "obi valid=xbus_req_valid ready=xbus_req_ready addr=xbus_req_addr write=xbus_req_wen wdata=xbus_req_data rvalid=xbus_resp_valid rdata=xbus_resp_data",
    },
  ],
  [
    ">mem_valid <mem_ready >mem_addr:32 >mem_wdata:32 >mem_wstrb:4 <mem_rdata:32 >mem_la_addr:32 >mem_la_write >pcpi_valid <pcpi_ready <pcpi_rd:32",
    {
      memory:
        "valid-ready valid=mem_valid ready=mem_ready addr=mem_addr wdata=mem_wdata strobes=mem_wstrb rdata=mem_rdata",
    },
  ],
])("%s", (ports, buses) => {
  expect(busesOf(ports)).toEqual(buses);
});

const BUS = ">addr:32 <rdata:32 >wdata:32 >we";

test.each([
  ["clock", "clk_i i_clk HCLK aclk sys_clk wb_clk_i clk_always_on"],
  ["reset_n", "rst_n rst_ni i_rst_n resetn HRESETn aresetn nreset nRST rstn reset_b"],
  ["plain_reset", "reset RES wb_rst_i i_rst areset"],
  ["timer_irq", "irq_timer_i timerInterrupt mtip"],
  ["software_irq", "irq_software_i soft_irq msip"],
  ["tied", "clk_en fetch_enable_i dbg_req_halt_on_reset irq_external_i test_en_i"],
  ["unknown", "turbo"],
])("the purpose %s", (purpose, names) => {
  for (const name of names.split(" ")) {
    const { inputs } = recognise(portsIn(`<${name} <clk <rst ${BUS}`));
    expect(inputs[0].purpose, name).toBe(purpose);
  }
});

test.each([
  ["<clk <rst >where:32 <rdata:32 >wdata:32 >we", "--map where=memory.addr"],
  ["<clk <rst >addr:32 <rdata:32 >wdata:32 >rw", "--map rw=memory.write"],
  ["<clk <rst >wb_cyc >wb_adr:32 <wb_dat_i:32 >wb_dat_o:32 >wb_we <wb_okay", "memory.ack"],
  [`<clk <rst ${BUS} >bus_we`, "Both we and bus_we"],
  [`<tick <rst ${BUS}`, "--map PORT=clock. These would fit: tick."],
  [`<clk <init ${BUS}`, "--map PORT=reset"],
  ["<clk <rst >leds:8", "without its memories"],
])("it asks about %s", (ports, question) => {
  expect(() => recognise(portsIn(ports))).toThrow(question);
});

test.each(Object.entries(SAVED_FORMS))("a mapping saved with %s settles odd names", (form, save) => {
  const file = write(`${form}.map`, save("# ours\nwhere = memory.addr\n\nGO = Memory.Valid\nfine = memory.ready\n"));
  expect(busesOf(">where:32 >go <fine <rdata:32 >wdata:32 >we", [file])).toEqual({
    memory: "valid-ready addr=where valid=go ready=fine rdata=rdata wdata=wdata write=we",
  });
});

test.each([
  ["adr=memory.addr", 'Did you mean "addr"?'],
  ["we=memory.addr", "an output of 1 bits cannot be addr"],
  ["we=memory.wrte", 'Did you mean "write"?'],
  ["we=1", "an output can be"],
  ["memory.latency=2", "choose one of 0, 1"],
])("--map %s is refused", (line, message) => {
  expect(() => busesOf(BUS, [line])).toThrow(message);
});
