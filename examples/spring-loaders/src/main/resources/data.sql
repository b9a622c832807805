INSERT INTO product VALUES ('tea', 'Green tea'), ('pot', 'Cast-iron teapot');
INSERT INTO price VALUES ('tea', 1, 4.50), ('tea', 2, 4.90), ('pot', 1, 39.00);
