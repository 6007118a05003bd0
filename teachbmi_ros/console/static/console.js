// The parts of the console that the browser does itself: the stop, the arm and the camera.

const STALE_MS = 5000;

let arm, loadingArm, picture, watchdog;

async function stop() {
  if (!document.getElementById("stop")) return;
  let failure;
  try {
    const answer = await fetch("/stop", { method: "POST", keepalive: true });
    failure = await answer.text();
  } catch {
    failure = "The console cannot be reached. Use the robot's own emergency stop.";
  }
  if (failure) Quasar.Notify.create({ message: failure, type: "negative", position: "top" });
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
