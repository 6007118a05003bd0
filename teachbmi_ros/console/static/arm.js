// Draws the scene of robots/arm/shapes.py, and only when something in it has changed.

import { OrbitControls, THREE } from "/three/index.js";

const UP = new THREE.Vector3(0, 0, 1);
const GOAL = 0x5fd4a2;
const TIP = 0xf5a04a;
const CELL = 0x66758f;
const TABLE_TOP = [0.2, 0.24, 0.31];
const HANDOVER = [0.36, 0.42, 0.52];
const ABOVE_TABLE = new THREE.Box3().setFromArray([-0.42, -0.25, -0.05, 0.42, 0.2, 0.7]);

function place(object, { xyz, rpy }) {
  object.position.fromArray(xyz);
  object.rotation.set(...rpy, "ZYX");
  return object;
}

function unpacked(base64, Type) {
  return new Type(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)).buffer);
}

function triangles(vertices, faces) {
  return new THREE.BufferGeometry()
    .setAttribute("position", new THREE.BufferAttribute(unpacked(vertices, Float32Array), 3))
    .setIndex(new THREE.BufferAttribute(unpacked(faces, Uint32Array), 1));
}

function solid({ kind, size, colour, vertices, faces }) {
  const geometry = {
    box: () => new THREE.BoxGeometry(...size),
    cylinder: () => new THREE.CylinderGeometry(size[0], size[0], size[1], 32).rotateX(Math.PI / 2),
    sphere: () => new THREE.SphereGeometry(size[0], 24, 12),
    mesh: () => triangles(vertices, faces).scale(...size),
  }[kind]();
  const color = new THREE.Color().setRGB(...(colour ?? [0.8, 0.8, 0.8]).slice(0, 3), "srgb");
  // A mesh comes without normals, and a negative scale turns it inside out.
  const shading = kind === "mesh" ? { flatShading: true, side: THREE.DoubleSide } : {};
  return new THREE.Mesh(geometry, new THREE.MeshLambertMaterial({ color, ...shading }));
}

// Stands in for a link whose meshes were not found.
function rodTo(xyz) {
  const end = new THREE.Vector3(...xyz);
  const rod = solid({ kind: "cylinder", size: [0.03, end.length()] });
  rod.position.copy(end).multiplyScalar(0.5);
  rod.quaternion.setFromUnitVectors(UP, end.clone().normalize());
  return new THREE.Group().add(rod, solid({ kind: "sphere", size: [0.042] }));
}

export class ArmView {
  constructor(element, description, { turnable = false } = {}) {
    this.renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
    this.scene = new THREE.Scene();
    this.camera = new THREE.PerspectiveCamera(30, 1, 0.05, 50);
    this.camera.up.copy(UP);
    this.addArm(description, turnable);
    if (description.tableAt) this.addTable(description);
    else this.addCells(description);
    this.aim(description, turnable);
    element.append(this.renderer.domElement);
    new ResizeObserver(() => this.fit(element)).observe(element);
    this.show({ joints: description.home, goal: -1 });
  }

  addArm({ links, joints, tool, spacing }, withFloor) {
    const groups = new Map();
    for (const [name, shapes] of Object.entries(links)) {
      groups.set(name, new THREE.Group());
      for (const shape of shapes) groups.get(name).add(place(solid(shape), shape));
      this.scene.add(groups.get(name));
    }
    this.joints = new Map();
    for (const joint of joints) {
      const [parent, child] = [groups.get(joint.parent), groups.get(joint.child)];
      if (!parent || !child) continue;
      parent.add(place(new THREE.Group(), joint).add(child));
      if (!links[joint.parent].length) parent.add(rodTo(joint.xyz));
      const axis = new THREE.Vector3(...joint.axis).normalize();
      this.joints.set(joint.name, { child, axis, slides: joint.type === "prismatic" });
    }
    if (spacing) {
      const tip = new THREE.SphereGeometry(0.24 * spacing, 24, 12);
      this.tip = new THREE.Mesh(tip, new THREE.MeshBasicMaterial({ color: TIP }));
      groups.get(tool)?.add(this.tip);
    }
    const floor = new THREE.PolarGridHelper(1, 12, 4, 64, 0x2c374b, 0x2c374b);
    if (withFloor) this.scene.add(floor.rotateX(Math.PI / 2));
  }

  addCells({ cells, spacing, facing }) {
    const radius = 0.4 * spacing;
    const ring = (inner) =>
      new THREE.RingGeometry(inner * radius, radius, 40).rotateY(Math.PI / 2).rotateZ(facing);
    const paint = (color) => new THREE.MeshBasicMaterial({ color, side: THREE.DoubleSide });
    const [shape, grey] = [ring(0.92), paint(CELL)];
    this.cells = cells.map((xyz) => new THREE.Mesh(shape, grey));
    this.cells.forEach((cell, state) => cell.position.fromArray(cells[state]));
    this.goal = new THREE.Mesh(ring(0.7), paint(GOAL));
    this.scene.add(...this.cells, this.goal);
  }

  addTable({ tableAt, facing }) {
    const origin = { xyz: tableAt, rpy: [0, 0, facing + Math.PI / 2] };
    this.table = place(new THREE.Group(), origin);
    this.scene.add(this.table);
    this.table.updateMatrixWorld();
  }

  // The participant faces the cells squarely, or looks down on the table. The operator sees the
  // whole arm from one side.
  aim({ cells, spacing, facing }, turnable) {
    const box = this.table
      ? ABOVE_TABLE.clone().applyMatrix4(this.table.matrixWorld)
      : new THREE.Box3().setFromArray(cells.flat()).expandByScalar(spacing / 2);
    const slope = this.table ? 0.42 : turnable ? 0.25 : 0.08;
    if (turnable) box.expandByPoint(new THREE.Vector3(-0.2, 0, 0));
    const middle = box.getCenter(new THREE.Vector3());
    const distance = Math.max(1, box.getSize(new THREE.Vector3()).length()) * (turnable ? 1.5 : 1.6);
    const side = facing + (turnable ? -0.82 : 0);
    const towards = new THREE.Vector3(Math.cos(side), Math.sin(side), slope);
    this.camera.position.copy(middle).addScaledVector(towards.normalize(), distance);
    this.camera.lookAt(middle);
    const lamp = new THREE.DirectionalLight(0xffffff, turnable ? 2 : 1);
    lamp.position.set(Math.cos(facing - 0.5), Math.sin(facing - 0.5), 1.2);
    this.scene.add(lamp, new THREE.HemisphereLight(0xdfe8ff, 0x39404d, turnable ? 1.5 : 0.8));
    if (turnable) {
      const controls = new OrbitControls(this.camera, this.renderer.domElement);
      controls.target.copy(middle);
      controls.update();
      controls.addEventListener("change", () => this.draw());
    }
  }

  fit({ clientWidth, clientHeight }) {
    if (!clientWidth || !clientHeight) return;
    this.renderer.setPixelRatio(devicePixelRatio);
    this.renderer.setSize(clientWidth, clientHeight);
    this.camera.aspect = clientWidth / clientHeight;
    this.camera.zoom = Math.min(1, this.camera.aspect / 1.1);
    this.camera.updateProjectionMatrix();
    this.draw();
  }

  show({ joints, goal, tapping, table }) {
    const shown = JSON.stringify([joints, goal, tapping, table]);
    if (shown === this.shown) return;
    this.shown = shown;
    for (const [name, value] of Object.entries(joints ?? {})) {
      const joint = this.joints.get(name);
      if (joint?.slides) joint.child.position.copy(joint.axis).multiplyScalar(value);
      else joint?.child.quaternion.setFromAxisAngle(joint.axis, value);
    }
    if (this.table) this.showObjects(table, joints ?? {}, goal);
    else this.showCells(goal, tapping);
    this.draw();
  }

  showCells(goal, tapping) {
    // From the front, a tap towards the viewer could hardly be seen.
    this.tip.scale.setScalar(tapping ? 1.8 : 1);
    this.goal.visible = goal >= 0;
    this.cells.forEach((cell, state) => (cell.visible = state !== goal));
    if (goal >= 0) this.goal.position.copy(this.cells[goal].position);
  }

  // The driver tells, among the joints, where an object is once the hand has taken it.
  showObjects(table, joints, goal) {
    if (!table) return;
    if (JSON.stringify(table) !== this.laidOut) this.layOut(table);
    table.objects.forEach(({ position_m, height_m }, index) => {
      const { position } = this.objects[index];
      const moved = [..."xyz"].map((axis) => joints[`object_${index}_${axis}`]);
      if (moved[0] === undefined) position.set(...position_m, height_m / 2);
      else this.table.worldToLocal(position.fromArray(moved));
    });
    const wanted = table.objects[goal];
    this.goal.visible = wanted !== undefined;
    if (wanted) {
      this.goal.position.set(...wanted.position_m, 0.003);
      this.goal.scale.setScalar(wanted.diameter_m / 2 + 0.03);
    }
  }

  layOut(table) {
    this.laidOut = JSON.stringify(table);
    for (const { geometry, material } of this.table.children) {
      geometry.dispose();
      material.dispose();
    }
    const top = solid({ kind: "box", size: [...table.table_m, 0.03], colour: TABLE_TOP });
    top.position.z = -0.015;
    const handover = solid({ kind: "cylinder", size: [0.06, 0.002], colour: HANDOVER });
    handover.position.set(...table.handover_m, 0.001);
    this.objects = table.objects.map(({ diameter_m, height_m, colour }) =>
      solid({ kind: "cylinder", size: [diameter_m / 2, height_m], colour }),
    );
    const ring = new THREE.RingGeometry(0.75, 1, 40);
    this.goal = new THREE.Mesh(ring, new THREE.MeshBasicMaterial({ color: GOAL }));
    this.table.clear().add(top, handover, this.goal, ...this.objects);
  }

  draw() {
    this.renderer.render(this.scene, this.camera);
  }
}
