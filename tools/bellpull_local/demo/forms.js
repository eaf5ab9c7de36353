/** For each form, the one task whose outcome it still waits for. */
const latest = new Map();

function show(form, text, { failed = false } = {}) {
  const output = form.querySelector("output");
  output.classList.toggle("failed", failed);
  output.value = text;
}

/** Run a form's task, and show its progress and its outcome beside the form's buttons. */
export async function run(form, task, { submitter, progress = "Sending…" } = {}) {
  const id = Symbol();
  latest.set(form, id);
  show(form, progress);
  try {
    const outcome = await task(Object.fromEntries(new FormData(form, submitter)));
    if (latest.get(form) === id) show(form, outcome);
  } catch (error) {
    if (latest.get(form) === id) show(form, error.message, { failed: true });
  }
}

/** Clear every form's output. Tasks that are still running finish, but show nothing. */
export function clearOutputs() {
  for (const form of latest.keys()) show(form, "");
  latest.clear();
}
