# Stand-in: the field must match Jazzy's tf2_msgs/TFMessage.
geometry_msgs/TransformStamped[] transforms
