import { invoke } from "./backend.js";

async function listMembers() {
  const members = [];
  let after;
  do {
    const page = await invoke("inspect", { show: "members", after });
    members.push(...page.members);
    after = page.next;
  } while (after);
  return members;
}

/**
 * Add users to the directory, so that broadcasts and emails reach them. A name or an address that
 * a member already has, from the command line for example, is kept.
 */
export async function enrol(users) {
  const members = await listMembers();
  const put = users.map((id, index) => {
    const member = members.find((it) => it.kind === "user" && it.id === id);
    const email = `${/^\w{1,64}$/.test(id) ? id : `user${index}`}@example.com`;
    return { id, name: member?.name ?? id, email: member?.email ?? email };
  });
  await invoke("members", { put });
}
