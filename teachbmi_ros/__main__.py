import sys

from teachbmi_ros.cli.main import main

sys.exit(main())
