// What the schemas of records are made from. A record's type is inferred from its schema, field comments included.
// Code that only writes records imports their types alone, so that `exec` starts without loading zod.
import { z } from "zod";

/** The version of every record that this Firstlight writes, and the newest that it reads. */
export const SCHEMA_VERSION = 1;

/** An object whose fields are read-only. */
export const fields = <Shape extends z.ZodRawShape>(shape: Shape) => z.object(shape).readonly();

/** For spreading one schema's fields into another. */
export const fieldsOf = <Shape extends z.ZodRawShape>(schema: z.ZodReadonly<z.ZodObject<Shape>>): Shape =>
  schema.unwrap().shape;

export const list = <Item extends z.ZodType>(item: Item) => z.array(item).readonly();
export const byName = <Value extends z.ZodType>(value: Value) => z.record(z.string(), value).readonly();

export const text = z.string();
export const texts = list(text);
export const amount = z.number().min(0);
export const whole = z.int().min(0);
export const hex = text.regex(/^0x[0-9a-f]+$/);
export const moment = text.regex(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$/).describe("In UTC.");
export const version = z.literal(SCHEMA_VERSION);

/** A value and its interval. */
export const estimate = fields({ value: z.number(), low: z.number(), high: z.number() }).meta({ id: "estimate" });

export function header<Kind extends string>(kind: Kind) {
  return { schema: version, kind: z.literal(kind), createdAt: moment };
}

export const madeBy = { firstlight: text, node: text, platform: text };

/** The first way in which a value does not fit a schema, in words. Keys that the schema lacks are no fault. */
export function misfit(schema: z.ZodType, value: unknown): string | undefined {
  try {
    const [issue] = schema.safeParse(value).error?.issues ?? [];
    return issue && `${issue.path.join(".") || "all of it"} is missing or wrong`;
  } catch (error) {
    if (error instanceof RangeError) return "it is nested too deeply";
    throw error;
  }
}
