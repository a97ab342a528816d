// The names of files that hold an expected output.

/** `a.out` is what a compiler left behind. */
export const isExpectation = (name: string): boolean => /\.(out|hash)$/i.test(name) && name !== "a.out";

/** Such as `b.out.txt`, as an editor on Windows saves it, or `b.expected`. */
export function isMisnamedOutput(file: string, stem: string): boolean {
  const [name, start] = [file.toLowerCase(), stem.toLowerCase()];
  const ending = name.startsWith(start) ? name.slice(start.length) : "";
  return /\.(out|hash)\.txt$/.test(name) || /^[._-](output|expect(ed)?|golden)(\.txt)?$/.test(ending);
}
