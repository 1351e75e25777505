"""From a cedent's submission to a loss model: burning cost, fitting, exposure rating and tower matching."""
