"""Check the install, the configuration, the EEG stream and the robot. Nothing moves."""

import argparse

from teachbmi_ros.cli.config_flags import add_config_flags, config_from
from teachbmi_ros.cli.output import add_json_flag, print_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_flags(parser)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    from dataclasses import asdict

    from teachbmi_ros.bringup.doctor import CONFIGURATION, examine

    findings = []
    for finding in examine(lambda: config_from(arguments)):
        findings.append(finding)
        if not arguments.json:
            print(
                f"{'ok  ' if finding.ok else 'FAIL'}  {finding.what}: {finding.message}", flush=True
            )
    failed = [finding.what for finding in findings if not finding.ok]
    result = {"ok": not failed, "checks": [asdict(finding) for finding in findings]}
    print_result(arguments, result, f"To mend: {', '.join(failed)}." if failed else "All is well.")
    return 2 if CONFIGURATION in failed else int(bool(failed))
