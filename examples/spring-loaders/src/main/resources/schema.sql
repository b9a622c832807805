-- Rows are only added: a new price belongs to a new price list.
CREATE TABLE product (sku VARCHAR(64) PRIMARY KEY, name VARCHAR(200) NOT NULL);
CREATE TABLE price (
  sku VARCHAR(64) REFERENCES product,
  price_list INT,
  amount DECIMAL(10, 2) NOT NULL,
  PRIMARY KEY (sku, price_list)
);
