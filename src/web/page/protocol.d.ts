// What the server and the page say to each other. `src/web/message.rs` is the other side.

export interface Camera {
  /** For a route: the node's name. */
  id: string;
  /** The same after a replug into the same port. */
  key: string;
  alias: string | null;
  name: string;
  facts: string[];
  has_profile: boolean;
}

export interface Overview {
  host: string;
  cameras: Camera[];
}

/** `text` is for a person, and `literal` is what to send back. */
export interface Value {
  text: string;
  literal: string;
}

export type Widget =
  | { kind: "slider"; min: number; max: number; step: number }
  | { kind: "menu"; items: Value[] }
  | { kind: "switch" | "button" | "field" };

export interface Row {
  name: string;
  group: string;
  widget: Widget;
  value: Value | null;
  default: Value | null;
  /** Only while the value differs from it. */
  saved: Value | null;
  /** Why it cannot be moved now. */
  reason: string | null;
  /** The switch of a mode that would free it. */
  offer: string | null;
}

export interface View {
  type: "view";
  /** The number of this page's last `set` that the rows take into account. */
  heard: number;
  rows: Row[];
  presets: string[];
  preset: string | null;
  standing: string;
  is_saved: boolean;
  can_undo: boolean;
}

export interface Figures {
  type: "figures";
  bars: number[];
  black: { per_cent: number; is_notable: boolean };
  white: { per_cent: number; is_notable: boolean };
  sharpness: number;
  peak: number;
}

export type News =
  | View
  | Figures
  | { type: "live"; format: string }
  | { type: "no-picture"; text: string; can_retry: boolean; is_in_use: boolean }
  | { type: "notice"; text: string; is_problem: boolean }
  | { type: "offer"; name: string; literal: string };

export type Request =
  | { do: "next" | "rest" | "retry" | "measure" | "undo" }
  | { do: "set"; number: number; name: string; literal: string; may_switch: boolean }
  | { do: "save" | "choose"; preset: string | null };

export interface Fault {
  message: string;
  help: string | null;
  file: string | null;
  line: number | null;
}

/** The JSON of a command. */
export interface Reply {
  errors: Fault[];
  warnings: Fault[];
  findings?: Fault[];
}
