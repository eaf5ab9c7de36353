// The public interface of bellpull.js. Importing the script also defines <bellpull-inbox>.

export * from "./client/types.js";
export * from "./element/types.js";
