/** A number of one or two digits that is no part of a longer one, of a time of day or of a date. */
const NUMBER = /(?<![\d.]|\d[:,-])(\d{1,2})(?![\d.]|[:,-]\d)| *\d[\d.:,-]*(?<=\d)/g;

/**
 * What stays the same in the prefix of every line from one source. Small numbers stay, since they name harts and
 * consoles; time stamps and counts go.
 */
export const senderOf = (prefix: string): string => prefix.replace(NUMBER, (_, small?: string) => small ?? "#");
