rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 12591248280
  files:
  - duration:
      nanoseconds: 12591248280
    message_count: 686
    path: driven.mcap
    starting_time:
      nanoseconds_since_epoch: 1798172892433295584
  message_count: 686
  relative_file_paths:
  - driven.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1798172892433295584
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 2
    topic_metadata:
      name: /reward_grid
      offered_qos_profiles: []
      serialization_format: cdr
      type: nav_msgs/msg/OccupancyGrid
      type_description_hash: 
        RIHS01_8d348150c12913a31ee0ec170fbf25089e4745d17035792a1ba94d6f0bc0cfc7
  - message_count: 550
    topic_metadata:
      name: /tf
      offered_qos_profiles: []
      serialization_format: cdr
      type: tf2_msgs/msg/TFMessage
      type_description_hash: 
        RIHS01_e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087
  - message_count: 110
    topic_metadata:
      name: /battery_state
      offered_qos_profiles: []
      serialization_format: cdr
      type: sensor_msgs/msg/BatteryState
      type_description_hash: 
        RIHS01_4bee5dfce981c98faa6828b868307a0a73f992ed0789f374ee96c8f840e69741
  - message_count: 5
    topic_metadata:
      name: /plan_summary
      offered_qos_profiles: []
      serialization_format: cdr
      type: oasp_planner/msg/PlanSummary
      type_description_hash: 
        RIHS01_4b9e4e798a4a4cf59d0614796938877439708844f4dc1683247d29c0a42dc2a6
  - message_count: 19
    topic_metadata:
      name: /mission_events
      offered_qos_profiles: []
      serialization_format: cdr
      type: std_msgs/msg/String
      type_description_hash: 
        RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18
  version: 9
