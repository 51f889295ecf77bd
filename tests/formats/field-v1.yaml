# A made-up vineyard on a slope: ragged rows at an angle, a bent headland, and a budget in Wh.
version: 1
frame: map
dock: [3.42, 9.65, -0.03]
stop_spacing: 1.5
energy:
  drive_wh_per_m: 0.12
  climb_wh_per_m: 0.45
  enter_row_wh: 0.3
  turn_wh: 0.5
  work_wh: 0.25
timing: {speed_m_per_s: 0.5, turn_s: 8, work_s: 10}
rows:
  - {name: V1, entrance: [10.0, 5.0, 0.0], end: [34.74, 16.54, 1.64]}
  - {name: V2, entrance: [8.9, 7.36, 0.08], end: [36.36, 20.16, 1.9]}
  - {name: V3, entrance: [7.72, 9.89, 0.16], end: [39.26, 24.6, 2.25], must_visit: [9]}
  - {name: V4, entrance: [6.41, 12.7, 0.26], end: [42.03, 29.31, 2.61]}
  - {name: V5, entrance: [5.42, 15.11, 0.34], end: [43.75, 32.99, 2.88]}
  - {name: V6, entrance: [4.56, 17.8, 0.45], end: [44.26, 36.31, 3.07]}
  - {name: V7, entrance: [3.79, 20.86, 0.57], end: [40.77, 38.11, 3.02], closed_from: 20}
  - {name: V8, entrance: [3.46, 23.58, 0.7], end: [36.36, 38.92, 2.88]}
  - {name: V9, entrance: [3.25, 26.57, 0.85], end: [33.43, 40.64, 2.85]}
  - {name: V10, entrance: [3.14, 29.94, 1.02], end: [26.52, 40.84, 2.57]}
  - name: V11
    entrance: [3.45, 32.95, 1.2]
    stops: [[4.81, 33.6, 1.29], [6.14, 34.29, 1.38], [7.46, 35.0, 1.47],
            [8.77, 35.75, 1.56], [10.06, 36.53, 1.66], [11.34, 37.34, 1.76],
            [12.6, 38.19, 1.85], [13.84, 39.07, 1.95], [15.07, 39.98, 2.05],
            [16.29, 40.92, 2.15], [17.49, 41.9, 2.25], [18.67, 42.91, 2.35],
            [19.84, 43.95, 2.46], [20.99, 45.02, 2.56]]
