/** @import {Fault, Reply} from "./protocol" */

import { byId, make } from "./dom.js";

let latest = 0;

/** @param {string} text With commands between backticks. */
const withCode = (text) => text.split("`").map((part, index) => (index % 2 ? make("code", {}, part) : part));

/** @param {Fault} fault */
function finding({ message, help, file, line }) {
  const details = [file && `${file}:${line}`, help].flatMap((text) => (text ? [make("p", {}, ...withCode(text))] : []));
  return make("li", {}, ...withCode(message), ...details);
}

/** @param {string} id The camera's. */
export async function examine(id) {
  const number = ++latest;
  /** @type {(verdict: string, mood: string, faults?: Fault[]) => void} */
  const show = (verdict, mood, faults = []) => {
    if (number !== latest) return;
    Object.assign(byId("verdict"), { textContent: verdict, className: `chip ${mood}` });
    byId("findings").replaceChildren(...faults.map(finding));
  };
  byId("examine").onclick = () => examine(id);
  show("checking…", "");
  try {
    /** @type {Reply} */
    const { errors, findings = errors } = await (await fetch(`api/cameras/${id}/doctor`)).json();
    const { length } = findings;
    if (length === 0) show("no problem found", "good");
    else show(`${length} ${length === 1 ? "problem" : "problems"} found`, "notable", findings);
  } catch {
    show("no answer", "notable");
  }
}
