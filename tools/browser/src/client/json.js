const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;

/**
 * Parse JSON, but give an integer that a number would round as a string of its digits. A BigInt
 * would make the application's own JSON.stringify throw.
 * @param {string} text
 */
export const parseExactly = (text) =>
  JSON.parse(
    text.replace(STRING_OR_NUMBER, (token) =>
      /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
    ),
  );
