"""What lets one server hold a class: stores, admission, uploads, the password and logs."""
