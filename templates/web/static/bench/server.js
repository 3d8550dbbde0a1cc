// The way to the server.

const { address, token: firstToken } = document.getElementById("bench").dataset;
let token = firstToken;

/** Its message is words for the user. */
export class Problem extends Error {}

async function request(url, options) {
  try {
    return await fetch(url, options);
  } catch {
    throw new Problem("Pima is not running. Start it again: your work is kept.");
  }
}

async function answerOf(response) {
  const values = await response.json().catch(() => ({}));
  if (response.ok) return values;
  const words = values.problem ?? "Pima could not do that. Reload the page, and try again.";
  throw Object.assign(new Problem(words), { values });
}

export async function get(path, query = {}) {
  return answerOf(await request(`${address}/${path}?${new URLSearchParams(query)}`));
}

const newest = new Map();

/** As get, but it never answers once the same path has been asked for again: what is drawn is never out of date. */
export function latest(path, query = {}) {
  const own = get(path, query);
  newest.set(path, own);
  return new Promise((resolve, reject) => {
    const ifNewest = (settle) => (value) => newest.get(path) === own && settle(value);
    own.then(ifNewest(resolve), ifNewest(reject));
  });
}

/** For a request that does not change the job. */
export async function post(path, data = {}, files = []) {
  const send = () => {
    const body = new FormData();
    body.set("token", token);
    body.set("data", JSON.stringify(data));
    for (const file of files) body.append("files", file);
    return request(`${address}/${path}`, { method: "POST", body });
  };
  const response = await send();
  if (response.status !== 403) return answerOf(response);
  token = (await get("token")).token; // Pima was started again
  return answerOf(await send());
}
