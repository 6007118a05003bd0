"""Check the install, the configuration, the EEG stream and the robot. Nothing moves."""

import argparse
from pathlib import Path

from teachbmi_ros.bringup.arguments import CONFIG_KEYS, FEEDBACK_KEYS
from teachbmi_ros.cli.config_flags import add_config_flags, config_from
from teachbmi_ros.cli.output import add_json_flag, print_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_flags(parser, CONFIG_KEYS | FEEDBACK_KEYS)
    parser.add_argument(
        "--write-config",
        metavar="FILE",
        type=lambda text: Path(text).expanduser(),
        help="write a config for the amplifier whose stream is found, and check it",
    )
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    from dataclasses import asdict

    from teachbmi_ros.bringup.doctor import CONFIGURATION, examine
    from teachbmi_ros.teaching.feedback_settings import OWN_TASK

    if arguments.markers:
        # As for `teachbmi feedback`, whatever task the config file names.
        arguments.task = arguments.task or OWN_TASK
    findings = []
    for finding in examine(lambda: config_from(arguments), arguments.write_config):
        findings.append(finding)
        if not arguments.json:
            print(
                f"{'ok  ' if finding.ok else 'FAIL'}  {finding.what}: {finding.message}", flush=True
            )
            for setting, value, why in finding.choices:
                print(f"        {setting} = {value}: {why}", flush=True)
    failed = [finding.what for finding in findings if not finding.ok]
    checks = [
        asdict(finding) | {"choices": [choice._asdict() for choice in finding.choices]}
        for finding in findings
    ]
    result = {"ok": not failed, "checks": checks}
    print_result(arguments, result, f"To fix: {', '.join(failed)}." if failed else "All is well.")
    return 2 if CONFIGURATION in failed else int(bool(failed))
