// The public interface of bellpull.js. Importing the script also defines <bellpull-inbox>.

export * from "./types/client.js";
export * from "./types/element.js";
