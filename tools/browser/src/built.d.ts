interface ImportMeta {
  /** Set by the build: whether this is a script that the stack serves, and not the npm package. */
  served?: boolean;
}
