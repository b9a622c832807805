INSERT INTO author SELECT x, 'A' || x FROM SYSTEM_RANGE(0, 9);
INSERT INTO topic VALUES ('history'), ('travel');
INSERT INTO book SELECT x, 'Book ' || x, MOD(x, 10) FROM SYSTEM_RANGE(1, 200);
INSERT INTO book_topics SELECT id, name FROM book, topic;
INSERT INTO stock SELECT id, 5 FROM book;
