// A breach of the bus protocol fails whichever program meets it, and so says nothing of what that program tests.
import type { ProgramResult } from "../record.js";

export const isBreach = ({ reason }: Pick<ProgramResult, "reason">): boolean =>
  /^the bench reports: protocol breach/.test(reason ?? "");

export const BREACH_POINTS_TO = `The core's bus interface, at the time that the bench gives. --wave writes a waveform of it.
To test the instructions meanwhile on a bench from init bench, add "+allow_breaches=1" to runner.command.`;
