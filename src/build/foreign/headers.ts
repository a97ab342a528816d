// The freestanding headers of C11, for a compiler that has none yet. The trusted compiler's macros give the ABI's types.
import type { Macros } from "../compiler.js";

const WIDTHS = [8, 16, 32, 64];
const FLOAT_PROPERTIES = "MANT_DIG DIG MIN_EXP MAX_EXP MIN_10_EXP MAX_10_EXP MAX MIN EPSILON".split(" ");

/** Each header's text, by its name. */
export function fallbackHeaders(macros: Macros): Record<string, string> {
  // GCC writes some macros in terms of others.
  const value = (name: string): string =>
    (macros[`__${name}__`] ?? "").replace(/__(\w+)__/g, (_, inner) => value(inner));
  const define = (name: string, text = value(name)): string => `#define ${name} ${text}`;
  const signed = (name: string, from = name): string[] => [
    define(`${name}_MAX`, value(`${from}_MAX`)),
    define(`${name}_MIN`, `(-${name}_MAX - 1)`),
  ];
  const integer = (name: string): string[] => [
    ...[name, `U${name}`].map((each) => `typedef ${value(`${each}_TYPE`)} ${each.toLowerCase()}_t;`),
    ...signed(name),
    define(`U${name}_MAX`),
  ];
  const constant = (name: string): string => {
    const suffix = /[UL]*$/.exec(value(`${name}_MAX`))?.[0];
    return define(`${name}_C(n)`, suffix ? `n##${suffix}` : "n");
  };
  const isCharSigned = !("__CHAR_UNSIGNED__" in macros);
  const headers = {
    "stdint.h": [
      ...WIDTHS.flatMap((bits) => [`INT${bits}`, `INT_LEAST${bits}`, `INT_FAST${bits}`]).flatMap(integer),
      ...["INTPTR", "INTMAX"].flatMap(integer),
      ...[...WIDTHS, "MAX"].flatMap((bits) => [`INT${bits}`, `UINT${bits}`]).map(constant),
      ...signed("PTRDIFF"),
      define("SIZE_MAX"),
    ],
    "limits.h": [
      define("CHAR_BIT"),
      ...["SCHAR", "SHRT", "INT", "LONG"].flatMap((name) => signed(name)),
      ...signed("LLONG", "LONG_LONG"),
      define("UCHAR_MAX", "(SCHAR_MAX * 2 + 1)"),
      define("USHRT_MAX", macros.__SIZEOF_INT__ === "2" ? "UINT_MAX" : "(SHRT_MAX * 2 + 1)"),
      ...["INT", "LONG", "LLONG"].map((name) => define(`U${name}_MAX`, `(${name}_MAX * 2U + 1U)`)),
      define("CHAR_MIN", isCharSigned ? "SCHAR_MIN" : "0"),
      define("CHAR_MAX", isCharSigned ? "SCHAR_MAX" : "UCHAR_MAX"),
    ],
    "stddef.h": [
      ...["SIZE", "PTRDIFF", "WCHAR"].map((name) => `typedef ${value(`${name}_TYPE`)} ${name.toLowerCase()}_t;`),
      "typedef union { long long integer; long double real; } max_align_t;",
      define("NULL", "((void *)0)"),
      define("offsetof(type, member)", "((size_t)&((type *)0)->member)"),
    ],
    "float.h": [
      ...["FLT_RADIX", "DECIMAL_DIG"].map((name) => define(name)),
      define("FLT_EVAL_METHOD", value("FLT_EVAL_METHOD") || "0"),
      ...["FLT", "DBL", "LDBL"].flatMap((type) => [
        ...FLOAT_PROPERTIES.map((property) => define(`${type}_${property}`)),
        define(`${type}_TRUE_MIN`, value(`${type}_DENORM_MIN`)),
      ]),
    ],
    "stdbool.h": [define("bool", "_Bool"), define("true", "1"), define("false", "0")],
    // Only the compiler knows how arguments are passed, so it must have these built in, or a header of its own.
    "stdarg.h": [
      "typedef __builtin_va_list va_list;",
      ...["start", "arg", "end", "copy"].map((name) => define(`va_${name}`, `__builtin_va_${name}`)),
    ],
  };
  return Object.fromEntries(
    Object.entries(headers).map(([name, lines]) => {
      const guard = `FIRSTLIGHT_${name.replace(".", "_").toUpperCase()}`;
      return [name, [`#ifndef ${guard}`, `#define ${guard}`, ...lines, "#endif", ""].join("\n")];
    }),
  );
}
