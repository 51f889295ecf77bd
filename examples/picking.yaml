# A made-up warehouse for docs/picking.md: eight aisles with twelve bays each.
version: 3
dock: [-4, 0]
stop_spacing: 2
load: {capacity: 60, unit: kg, kind: cart}
stations:
  - {name: packing, at: [-4, 12], service_s: 60}
timing: {speed_m_per_s: 1.2, work_s: 15}
rows:
  - {name: A, entrance: [0, 0], end: [24, 0], exit: [26, 0]}
  - {name: B, entrance: [0, 3], end: [24, 3], exit: [26, 3]}
  - {name: C, entrance: [0, 6], end: [24, 6], exit: [26, 6]}
  - {name: D, entrance: [0, 9], end: [24, 9], exit: [26, 9]}
  - {name: E, entrance: [0, 12], end: [24, 12], exit: [26, 12]}
  - {name: F, entrance: [0, 15], end: [24, 15], exit: [26, 15]}
  - {name: G, entrance: [0, 18], end: [24, 18], exit: [26, 18]}
  - {name: H, entrance: [0, 21], end: [24, 21], exit: [26, 21]}
