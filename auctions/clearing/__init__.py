"""Who sells how much at what price: functions of plain values, one module for each mechanism."""
