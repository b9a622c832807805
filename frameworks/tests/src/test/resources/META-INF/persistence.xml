<?xml version="1.0" encoding="UTF-8"?>
<persistence xmlns="https://jakarta.ee/xml/ns/persistence" version="3.0">
  <persistence-unit name="store" transaction-type="RESOURCE_LOCAL">
    <exclude-unlisted-classes/>
    <properties>
      <property name="jakarta.persistence.jdbc.url" value="jdbc:h2:mem:store"/>
      <property name="hibernate.cache.use_second_level_cache" value="false"/>
    </properties>
  </persistence-unit>
</persistence>
