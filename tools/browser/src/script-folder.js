// Not `new URL(".", import.meta.url)`, which bundlers take for a file to include.
// The npm package is built with "" for the URL.
export const SCRIPT_FOLDER = import.meta.url.replace(/[^/?#]*([?#].*)?$/, "");
