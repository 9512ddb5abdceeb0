// Everything entered, kept for the life of the tab so that a reload loses nothing.

const KEY = "evenhand";
const MOST_KEPT_BYTES = 1.5 * 2 ** 20; // Browsers keep about 5 million characters in all.

export const blankInput = () => ({
  rows: [["name"]], // Null for a file that is not shown in the grid.
  edited: false,
  file: null, // A file is {name, content}, with its content in base64 or, if that was lost, null.
  goods: null,
  options: { layout: "grid" },
});

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY));
  } catch {
    return null;
  }
}

export const state = {
  input: blankInput(),
  replaced: null, // The last input that was typed in, after another took its place.
  pasted: "",
  dividing: {},
  step: "enter",
  job: null, // The division of this input, running or finished.
  ...stored(),
};

const large = new WeakMap();

export async function keep(file, name = file.name) {
  const kept = { name, content: null };
  if (file.size > MOST_KEPT_BYTES) {
    large.set(kept, new Blob([await file.arrayBuffer()]));
  } else {
    const reader = new FileReader();
    await new Promise((onload, onerror) =>
      Object.assign(reader, { onload, onerror }).readAsDataURL(file),
    );
    kept.content = reader.result.slice(reader.result.lastIndexOf(",") + 1);
  }
  return kept;
}

export const isLost = (kept) => kept !== null && kept.content === null && !large.has(kept);

export const blobOf = (kept) =>
  large.get(kept) ?? new Blob([Uint8Array.from(atob(kept.content), (c) => c.charCodeAt(0))]);

let safe = true;

// Says whether the browser took it.
export function save() {
  const { input } = state;
  const withoutFileRows = { ...state, input: { ...input, rows: null } };
  try {
    sessionStorage.setItem(
      KEY,
      JSON.stringify(input.file && !input.edited ? withoutFileRows : state),
    );
    safe = true;
  } catch {
    safe = false;
  }
  return safe;
}

addEventListener("beforeunload", (event) => safe || event.preventDefault());
