# Every key that version 3 adds, for a robot that steers.
version: 3
frame: map
dock: [-8.0, 0.0]
dock_heading_deg: 180
stop_spacing: 1.5
turning_radius: 2
rows:
  - {name: A1, entrance: [0, 0], end: [18, 0], exit: [20, 0]}
  - {name: A2, entrance: [0, 5], end: [18, 5], exit: [20, 5]}
