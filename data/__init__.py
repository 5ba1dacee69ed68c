"""The bundled DAX sample; see README.md beside this file."""
