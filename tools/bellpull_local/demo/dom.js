export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}
