<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.herdless</groupId>
    <artifactId>herdless-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>herdless-examples</artifactId>
  <packaging>pom</packaging>
  <name>Herdless examples</name>

  <modules>
    <module>demo</module>
  </modules>

  <properties>
    <maven.install.skip>true</maven.install.skip>
    <maven.deploy.skip>true</maven.deploy.skip>
  </properties>

  <profiles>
    <!-- Off under -Pdemo and -Pbench, which should not wait for these to download and build. -->
    <profile>
      <id>all</id>
      <activation>
        <activeByDefault>true</activeByDefault>
      </activation>
      <modules>
        <module>snippets</module>
        <module>spring-boot</module>
        <module>spring-boot/boot-3</module>
        <module>spring-loaders</module>
      </modules>
    </profile>
    <profile>
      <id>demo</id>
    </profile>
    <profile>
      <id>bench</id>
    </profile>
  </profiles>
</project>
