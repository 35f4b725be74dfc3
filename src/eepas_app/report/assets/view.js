// The part of the frame that the canvas shows, and the gestures that move it.

const CLICK_SLIP = 5; // pixels that a pointer may move in a click

class View {
  zoom = 1;
  left = 0; // of the frame's width
  top = 0;

  constructor(canvas, frame, greatestZoom, onChange) {
    Object.assign(this, { canvas, frame, greatestZoom, onChange });
    this.measure();
  }

  measure() {
    ({ width: this.width, height: this.height } = this.canvas.getBoundingClientRect());
  }

  pointOf({ longitude, latitude }) {
    const { west, east, south, north } = this.frame;
    return {
      x: ((longitude - west) / (east - west) - this.left) * this.zoom * this.width,
      y: ((north - latitude) / (north - south) - this.top) * this.zoom * this.height,
    };
  }

  placeOf({ x, y }) {
    const { west, east, south, north } = this.frame;
    return {
      longitude: west + (this.left + x / this.width / this.zoom) * (east - west),
      latitude: north - (this.top + y / this.height / this.zoom) * (north - south),
    };
  }

  shows({ x, y }) {
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  /** Moves the map by so many pixels. */
  pan(right, down) {
    const within = (share) => Math.min(Math.max(share, 0), 1 - 1 / this.zoom);
    this.left = within(this.left - right / this.width / this.zoom);
    this.top = within(this.top - down / this.height / this.zoom);
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
    this.onChange();
  }

  /** The place under the point stays there. */
  zoomBy(factor, point = { x: this.width / 2, y: this.height / 2 }) {
    const place = this.placeOf(point);
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), this.greatestZoom);
    const moved = this.pointOf(place);
    this.pan(point.x - moved.x, point.y - moved.y);
  }

  reveal(place) {
    const point = this.pointOf(place);
    if (!this.shows(point)) this.pan(this.width / 2 - point.x, this.height / 2 - point.y);
  }

  /** `hover` gets a point, or nothing when the pointer leaves or drags. `pick` gets a point. */
  follow({ hover, pick }) {
    const held = new Map();
    let slip = 0;
    const on = (name, handle) => this.canvas.addEventListener(name, (event) => {
      const box = this.canvas.getBoundingClientRect();
      handle(event, { x: event.clientX - box.left, y: event.clientY - box.top });
    }, { passive: false });
    const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

    on("pointerdown", (event, point) => {
      if (event.button) return;
      slip = held.size ? Infinity : 0;
      held.set(event.pointerId, point);
      this.canvas.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event, point) => {
      const last = held.get(event.pointerId);
      if (!last) return hover(point);
      held.set(event.pointerId, point);
      slip += apart(point, last);
      const other = [...held.values()].find((each) => each !== point);
      if (other) this.zoomBy(apart(point, other) / Math.max(apart(last, other), 1), other);
      else this.pan(point.x - last.x, point.y - last.y);
      hover();
    });
    on("pointerup", (event, point) => {
      if (held.delete(event.pointerId) && slip < CLICK_SLIP) pick(point);
    });
    on("pointercancel", (event) => held.delete(event.pointerId));
    on("pointerleave", (event) => event.pointerType === "mouse" && hover()); // a tap's tip stays
    on("dblclick", (_, point) => this.zoomBy(2, point));
    on("wheel", (event, point) => {
      if (!event.ctrlKey && !event.metaKey) return; // the page scrolls; a trackpad's pinch sets Ctrl
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.003)), point);
      hover(point);
    });
  }
}
