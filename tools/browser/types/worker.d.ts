// Importing this in a service worker has it show Bellpull's pushes. It exports nothing.

export {};
