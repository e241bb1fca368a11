"""Loading prices: metering reads the file, markets store it, and settlement says what it restates."""
