// The participant's flat views: a task's cells with the cursor, and the arena or a table from above.

const [CELL, WALL, GOAL, CURSOR] = ["#232a36", "#8791a1", "#5fd4a2", "#56b4e9"];
const LARGEST_CELL = 0.22; // Of the height: a small task should not make the eyes travel.

function circle(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

// On the cursor itself, so that the eyes need not move while the person imagines.
function cueImagery(pen, place, move) {
  const turns = { right: 0, down: 0.25, left: 0.5, up: 0.75 }[move];
  pen.translate(...place);
  pen.rotate((turns ?? 0) * 2 * Math.PI);
  pen.strokeStyle = CELL;
  pen.lineWidth = 0.05;
  const arrow = "M-.14 0H.13M.02 -.11L.13 0L.02 .11";
  pen.stroke(new Path2D(turns === undefined ? "M-.13 0H.13M0 -.13V.13" : arrow));
}

class FlatView {
  constructor(element, layout) {
    this.layout = layout;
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
    const pen = this.canvas.getContext("2d");
    pen.resetTransform();
    pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    this.paint(pen, scene, this.canvas);
  }
}

export class BoardView extends FlatView {
  paint(pen, scene, { width, height }) {
    const { places, walls, size } = this.layout;
    const unit = Math.min(width / size[0], height / size[1], LARGEST_CELL * height);
    pen.setTransform(unit, 0, 0, unit, (width - unit * size[0]) / 2, (height - unit * size[1]) / 2);
    pen.lineWidth = 0.06;
    const square = (state, side) => {
      const [x, y] = places[state];
      pen.beginPath();
      pen.roundRect(x - side / 2, y - side / 2, side, side, 0.1);
    };
    pen.fillStyle = CELL;
    for (const state of places.keys()) {
      square(state, 0.92);
      pen.fill();
    }
    pen.strokeStyle = WALL;
    for (const [from, to] of walls) pen.stroke(new Path2D(`M${from}L${to}`));
    pen.strokeStyle = GOAL;
    if (scene.goal >= 0) {
      square(scene.goal, 0.86);
      pen.stroke();
    }
    if (scene.cell === undefined) return;
    pen.fillStyle = CURSOR;
    if (scene.tapping) square(scene.cell, 0.74);
    else circle(pen, ...places[scene.cell], 0.24);
    pen.fill();
    if (scene.imagine) cueImagery(pen, places[scene.cell], scene.imagine);
  }
}

export class FloorView extends FlatView {
  paint(pen, scene, { width, height }) {
    const { size_m, places_m, names, radius_m } = this.layout;
    const unit = Math.min(width / size_m[0], height / size_m[1]);
    const [across, deep, radius] = [size_m[0] * unit, size_m[1] * unit, radius_m * unit];
    pen.translate(width / 2, height / 2);
    pen.fillStyle = CELL;
    pen.fillRect(-across / 2, -deep / 2, across, deep);
    pen.font = `${0.026 * height}px ${getComputedStyle(this.canvas).fontFamily}`;
    pen.textAlign = "center";
    pen.fillStyle = WALL;
    places_m.forEach(([x, y], index) => {
      pen.strokeStyle = index === scene.goal ? GOAL : WALL;
      pen.lineWidth = (index === scene.goal ? 0.25 : 0.05) * radius;
      circle(pen, x * unit, -y * unit, radius);
      pen.stroke();
      pen.fillText(names[index] ?? "", x * unit, -y * unit + radius + 0.034 * height);
    });
    if (!scene.pose) return;
    const [x, y, heading] = scene.pose;
    const size = Math.max(0.8 * radius, 0.02 * height) * (scene.tapping ? 1.7 : 1);
    pen.translate(x * unit, -y * unit);
    pen.rotate(-heading);
    pen.scale(size, size);
    pen.fillStyle = CURSOR;
    pen.fill(new Path2D("M1.1 0L-.7 .75L-.3 0L-.7 -.75z"));
  }
}

// The cursor's state is its step's action plus one, as in plugins/fetching.py, and 0 at rest.
const [PROPOSE, REACH, DELIVER, MOVES] = [0, 1, 2, 3];

export class TableView extends FlatView {
  paint(pen, { table, goal, cell = 0 }, { width, height }) {
    if (!table) return;
    const [shown, move] = [Math.floor((cell - 1) / MOVES), (cell - 1) % MOVES];
    const unit = Math.min(width / table.table_m[0], height / table.table_m[1]);
    const [across, deep] = table.table_m.map((side) => side * unit);
    const onScreen = ([x, y]) => [x * unit, -y * unit];
    const handover = onScreen(table.handover_m);
    pen.translate(width / 2, height / 2);
    pen.fillStyle = CELL;
    pen.fillRect(-across / 2, -deep / 2, across, deep);
    pen.strokeStyle = WALL;
    circle(pen, ...handover, 0.04 * unit);
    pen.stroke();
    pen.font = `${0.022 * unit}px ${getComputedStyle(this.canvas).fontFamily}`;
    pen.textAlign = "center";
    table.objects.forEach(({ name, position_m, diameter_m, colour }, index) => {
      const radius = (diameter_m / 2) * unit;
      const [x, y] = index === shown && move === DELIVER ? handover : onScreen(position_m);
      pen.fillStyle = pen.strokeStyle = CURSOR;
      pen.lineWidth = 0.008 * unit;
      if (index === shown && move === REACH) pen.stroke(new Path2D(`M${[x, y]}L${handover}`));
      if (index === shown && (move === PROPOSE || move === REACH)) {
        circle(pen, x, y, radius + 0.03 * unit);
        pen.fill();
      }
      pen.fillStyle = `rgb(${colour.map((part) => 255 * part)})`;
      circle(pen, x, y, radius);
      pen.fill();
      pen.strokeStyle = GOAL;
      circle(pen, x, y, radius + 0.012 * unit);
      if (index === goal) pen.stroke();
      pen.fillStyle = WALL;
      pen.fillText(name, x, y - radius - 0.04 * unit);
    });
  }
}
