# A made-up warehouse: aisles on both sides of a central one, with the dock in its middle.
version: 1
frame: map
dock: [0.0, 10.0]
stop_spacing: 1.0
sampling: sum  # shelves stand beside the lane, so each grid cell counts for its nearest stop
reach: 1.6
rows:
  - {name: E1, entrance: [0.0, 0.0], end: [14.0, 0.0]}
  - {name: W1, entrance: [0.0, 0.0], end: [-10.0, 0.0]}
  - {name: E2, entrance: [0.0, 4.0], end: [14.0, 4.0]}
  - {name: W2, entrance: [0.0, 4.0], end: [-10.0, 4.0]}
  - {name: E3, entrance: [0.0, 8.0], end: [14.0, 8.0]}
  - {name: W3, entrance: [0.0, 8.0], end: [-10.0, 8.0]}
  - {name: E4, entrance: [0.0, 12.0], end: [14.0, 12.0]}
  - {name: W4, entrance: [0.0, 12.0], end: [-10.0, 12.0]}
  - {name: E5, entrance: [0.0, 16.0], end: [14.0, 16.0]}
  - {name: W5, entrance: [0.0, 16.0], end: [-10.0, 16.0]}
  - {name: E6, entrance: [0.0, 20.0], end: [14.0, 20.0]}
  - {name: W6, entrance: [0.0, 20.0], end: [-10.0, 20.0]}
