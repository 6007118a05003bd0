// Draws a task's cells and the cursor on them for the participant.

const [CELL, WALL, GOAL, CURSOR] = ["#232a36", "#8791a1", "#5fd4a2", "#56b4e9"];
const LARGEST_CELL = 0.22; // Of the height: a small task should not make the eyes travel.

export class BoardView {
  constructor(element, board) {
    this.board = board;
    this.canvas = element.appendChild(document.createElement("canvas"));
    this.canvas.style.cssText = "width:100%;height:100%";
    new ResizeObserver(() => {
      this.canvas.width = element.clientWidth * devicePixelRatio;
      this.canvas.height = element.clientHeight * devicePixelRatio;
      if (this.scene) this.show(this.scene);
    }).observe(element);
  }

  show(scene) {
    this.scene = scene;
    const { places, walls, size } = this.board;
    const { width, height } = this.canvas;
    const unit = Math.min(width / size[0], height / size[1], LARGEST_CELL * height);
    const pen = this.canvas.getContext("2d");
    pen.reset();
    pen.setTransform(unit, 0, 0, unit, (width - unit * size[0]) / 2, (height - unit * size[1]) / 2);
    pen.lineWidth = 0.06;
    const square = (state, side) => {
      const [x, y] = places[state];
      pen.beginPath();
      pen.roundRect(x - side / 2, y - side / 2, side, side, 0.1);
    };
    pen.fillStyle = CELL;
    places.forEach((_, state) => (square(state, 0.92), pen.fill()));
    pen.strokeStyle = WALL;
    for (const [from, to] of walls) pen.stroke(new Path2D(`M${from}L${to}`));
    pen.strokeStyle = GOAL;
    if (scene.goal >= 0) square(scene.goal, 0.86), pen.stroke();
    if (scene.cell === undefined) return;
    pen.fillStyle = CURSOR;
    if (scene.tapping) square(scene.cell, 0.74);
    else pen.beginPath(), pen.arc(...places[scene.cell], 0.24, 0, 2 * Math.PI);
    pen.fill();
  }
}
