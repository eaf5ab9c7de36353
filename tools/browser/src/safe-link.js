/** The server refuses all others already. A link is dangerous enough to check twice. */
export const SAFE_LINK = /^([/#?]|(?!(javascript|vbscript|data|blob|file):)[a-z][a-z\d+.-]*:)/i;
