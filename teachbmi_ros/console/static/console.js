// The parts of the console that the browser does itself: the stop, the arm and the camera.

const STALE_MS = 5000;
const STOP_MS = 1000;
const UNCONFIRMED = "The stop is not confirmed. Use the robot's own emergency stop.";

let arm, loadingArm, picture, watchdog, dismissWarning;

// It stays until it is dismissed: whoever pressed STOP is looking at the robot.
function warn(message) {
  dismissWarning?.();
  dismissWarning = undefined;
  if (!message) return;
  const look = { type: "negative", position: "top", group: false };
  const actions = [{ label: "Dismiss", color: "white" }];
  dismissWarning = Quasar.Notify.create({ message, timeout: 0, actions, ...look });
}

async function stop() {
  if (!document.getElementById("stop")) return;
  // The request is not aborted, since a late stop is better than none.
  const overdue = setTimeout(warn, STOP_MS, UNCONFIRMED);
  let failure = UNCONFIRMED;
  try {
    const answer = await fetch("/stop", { method: "POST", keepalive: true });
    const text = await answer.text();
    failure = answer.ok ? text : `${UNCONFIRMED} ${text}`;
  } catch {
    // The console is gone.
  }
  clearTimeout(overdue);
  warn(failure);
}

// Capturing on the window comes before any dialog or focused button can take the event.
addEventListener("keydown", (event) => event.key === "Escape" && !event.repeat && stop(), true);
addEventListener("pointerdown", (event) => event.target.closest("#stop") && stop(), true);
// A click without a pointer comes from the keyboard or a screen reader.
addEventListener("click", (event) => event.target.closest("#stop") && !event.detail && stop(), true);

async function loadArm(element) {
  const [{ ArmView }, scene] = await Promise.all([
    import("./arm.js"),
    fetch("/arm").then((answer) => answer.json()),
  ]);
  try {
    arm = new ArmView(element, scene, { turnable: true });
  } catch {
    element.textContent = "This browser cannot draw in 3D. Turn on WebGL to see the arm.";
  }
}

// The server sends nothing more until this resolves, which in a hidden tab it does not.
window.showFrame = async (frame) => {
  const element = document.getElementById("arm");
  if (frame.arm && element) loadingArm ??= loadArm(element);
  if (frame.arm) arm?.show(frame.arm);
  const camera = document.getElementById("camera");
  if (camera?.complete && frame.picture && frame.picture !== picture) {
    picture = frame.picture;
    camera.src = `/camera?${picture}`;
  }
  // A page that has stopped hearing from the run must not look as if all were well.
  document.body.classList.toggle("over", Boolean(frame.over));
  document.body.classList.remove("stale");
  clearTimeout(watchdog);
  if (!frame.over) watchdog = setTimeout(() => document.body.classList.add("stale"), STALE_MS);
  await new Promise(requestAnimationFrame);
  return true;
};
