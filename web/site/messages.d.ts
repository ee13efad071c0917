// What the page and its worker send each other.

export type Size = [width: number, height: number];

/** A call of one of the `Viewer`'s input methods: its name, and its arguments. */
export type Action =
  | ["key", code: string, typed: string, down: boolean]
  | ["button", sign: string]
  | ["drag", x?: number, y?: number]
  | ["wheel", notches: number]
  | ["stick", right: number, forward: number]
  | ["blur"];

/** A built-in scene or the user's files, and load options as the command line would have them. */
export interface Source {
  builtIn: string;
  files: File[];
  options: Record<string, string>;
}

/** What the panel shows, and can ask for. */
export interface Choices {
  mode: string;
  budget: number;
  show: string;
  console: string;
  frozen: boolean;
  native: boolean;
  hud: boolean;
}

export type Request =
  | { type: "open"; module: WebAssembly.Module; source: Source; size: Size; still: boolean }
  | { type: "frame"; wishes: Partial<Choices>; actions: Action[]; seconds: number; hints: boolean; size: Size; full: Size }
  | { type: "still" };

export interface State {
  size: Size;
  eye: [number, number, number];
  choices: Choices;
  /** Whether the key for each was pressed in this frame. */
  screenshot: boolean;
  help: boolean;
}

export type Reply =
  | { type: "progress"; stage: string; share: number }
  | { type: "preview"; pixels: ArrayBuffer; size: Size }
  | { type: "opened"; notes: string[]; isHeightmap: boolean }
  | { type: "frame"; pixels: ArrayBuffer; state: State }
  | { type: "failed"; message: string }
  /** The fault is piste's download, and not the scene. */
  | { type: "unstarted"; message: string };
