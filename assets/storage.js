// What the browser keeps between visits. It loads first, and so creates the scripts' one global.
window.svarLab = {};

// Storage may be full or forbidden; the page then works without its memory.
svarLab.remember = (storage, name, value) => {
  try {
    window[storage].setItem(`svar-lab/1/${name}`, JSON.stringify(value));
  } catch {}
};
svarLab.recall = (storage, name) => {
  try {
    return JSON.parse(window[storage].getItem(`svar-lab/1/${name}`));
  } catch {
    return null;
  }
};
