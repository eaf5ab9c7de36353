// Importing `bellpull/worker` in a service worker makes it show Bellpull's pushes. It has no exports.

export {};
