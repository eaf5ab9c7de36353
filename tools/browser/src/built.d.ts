interface ImportMeta {
  /** Set by build.js: whether this is a script that the stack serves, and not the npm package. */
  served?: boolean;
}
