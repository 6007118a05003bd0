// The participant's page: draws each scene, and reports the frame on which a step appeared.

import { BoardView, FloorView, TableView } from "./board.js";

const PATCH_MS = 100;
const TAP_MS = 500;
const KEY_MS = 300;
const RETRY_MS = 1000;

const [title, hint, stage, patch] = ["title", "hint", "stage", "patch"].map((id) =>
  document.getElementById(id),
);
let socket, setup, view, scene;
let lastTrial = 0;
let stepMs = -Infinity;
let frameWanted = false;

function report(fields, atMs = performance.now()) {
  const visible = !document.hidden && view !== undefined;
  if (socket.readyState === WebSocket.OPEN) {
    socket.send(JSON.stringify({ ...fields, visible, at: atMs / 1000 }));
  }
}

function wantFrame() {
  if (!frameWanted) requestAnimationFrame(draw);
  frameWanted = true;
}

function draw(nowMs) {
  frameWanted = false;
  if (!view || !scene) return;
  const { trial } = scene;
  if (trial && trial !== lastTrial) {
    [lastTrial, stepMs] = [trial, nowMs];
    // What is drawn in this frame reaches the screen as the next one begins.
    requestAnimationFrame((shownMs) => report({ shown: trial }, shownMs));
  }
  const lit = nowMs - stepMs < PATCH_MS / setup.speed;
  const tapping = scene.tap && nowMs - stepMs < TAP_MS / setup.speed;
  patch.classList.toggle("lit", lit);
  say(scene.title, scene.hint, scene.resting);
  view.show({ ...scene, tapping });
  if (lit || tapping) wantFrame();
}

function say(first, second, resting) {
  if (title.textContent !== first) title.textContent = first;
  if (hint.textContent !== second) hint.textContent = second;
  document.body.classList.toggle("resting", resting);
}

async function prepare(described) {
  if (JSON.stringify(described) === JSON.stringify(setup)) return;
  if (setup) return location.reload();
  setup = described;
  patch.hidden = !setup.photodiode;
  try {
    if (setup.arm) view = new (await import("./arm.js")).ArmView(stage, setup.arm);
    else if (setup.table) view = new TableView(stage);
    else if (setup.floor) view = new FloorView(stage, setup.floor);
    else view = new BoardView(stage, setup.board);
  } catch {
    say("This browser cannot draw in 3D.", "Turn on WebGL, or run with the robot cursor.", true);
  }
  wantFrame();
}

function connect() {
  socket = new WebSocket(`${location.origin.replace("http", "ws")}/link`);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (message.ping) {
      report({ ping: message.ping });
    } else if (message.setup) {
      lastTrial = 0;
      prepare(message.setup);
    } else if (message.scene) {
      scene = message.scene;
      wantFrame();
    } else {
      say("The display is open in another window.", "Close it to use this one.", true);
    }
  };
  socket.onclose = () => {
    if (scene && !scene.over) say("One moment, please.", "", true);
    scene = undefined;
    setTimeout(connect, RETRY_MS);
  };
}

function press(key, event) {
  if (!setup?.keyboard) return;
  report({ key }, event.timeStamp);
  if (key !== "wrong") return;
  hint.classList.add("pressed");
  setTimeout(() => hint.classList.remove("pressed"), KEY_MS);
}

const fillScreen = () => document.documentElement.requestFullscreen();
document.getElementById("full").onclick = ({ target }) => {
  target.blur();
  fillScreen();
};
document.addEventListener("visibilitychange", () => report({}));
addEventListener("keydown", (event) => {
  if (event.repeat || event.ctrlKey || event.metaKey) return;
  if (event.key === " ") press("wrong", event);
  if (event.key === "Enter") press("ready", event);
  if (event.key.toLowerCase() === "f") fillScreen();
});
connect();
