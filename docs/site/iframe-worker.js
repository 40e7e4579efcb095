// A page opened from disk may not start a web worker, which the search needs. This runs the
// worker's script in a hidden frame instead. The theme looks for the name IFrameWorker.
if (location.protocol === "file:") {
  window.Worker = window.IFrameWorker = class extends EventTarget {
    constructor(url) {
      super();
      const frame = document.createElement("iframe");
      frame.hidden = true;
      document.body.append(frame);
      const inside = frame.contentWindow;
      const load = (src) =>
        new Promise((onload, onerror) => {
          const script = inside.document.createElement("script");
          inside.document.head.append(Object.assign(script, { src, onload, onerror }));
        });
      inside.postMessage = (data) => this.dispatchEvent(new MessageEvent("message", { data }));
      inside.importScripts = (...urls) => Promise.all(urls.map(load));
      this.ready = load(new URL(url, location.href)).then(() => inside);
    }

    postMessage(data) {
      this.ready.then((inside) => inside.dispatchEvent(new MessageEvent("message", { data })));
    }
  };
}
