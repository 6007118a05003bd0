"""Thin rclpy wrappers, one node per file. No other package imports rclpy."""
