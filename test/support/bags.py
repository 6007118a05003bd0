"""Writes a recorded bag again, changed."""

from mcap.reader import make_reader
from mcap.writer import Writer
from rosbags.highlevel import AnyReader


def rewrite_bag(source, target, change):
    """`change` maps the list of (topic, decoded message) to a new list. All get one stamp."""
    with AnyReader([source]) as reader:
        types = {connection.topic: connection.msgtype for connection in reader.connections}
        messages = [
            (c.topic, reader.deserialize(data, c.msgtype)) for c, _, data in reader.messages()
        ]
        store = reader.typestore
    with (source / "bag_0.mcap").open("rb") as file:
        schemas = {s.name: s.data for s in make_reader(file).get_summary().schemas.values()}
    target.mkdir()
    with (target / "bag_0.mcap").open("wb") as file:
        writer = Writer(file)
        writer.start(profile="ros2")
        channels = {
            topic: writer.register_channel(
                topic, "cdr", writer.register_schema(name, "ros2msg", schemas[name])
            )
            for topic, name in types.items()
        }
        for topic, message in change(messages):
            writer.add_message(
                channels[topic], 1, bytes(store.serialize_cdr(message, types[topic])), 1
            )
        writer.finish()
