<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2">
  <Units>
    <Metric linearUnit="meter" areaUnit="squareMeter" angularUnit="decimal dd.mm.ss" directionUnit="decimal dd.mm.ss"/>
  </Units>
  <CoordinateSystem datum="MGA" horizontalDatum="Local"/>
  <CgPoints>
    <CgPoint name="1" pntSurv="boundary">6305000.000 683000.000</CgPoint>
    <CgPoint name="2" pntSurv="boundary">6305040.000 683000.000</CgPoint>
    <CgPoint name="3" pntSurv="boundary">6305040.000 683030.000</CgPoint>
    <CgPoint name="4" pntSurv="boundary">6305010.000 683030.000</CgPoint>
    <CgPoint name="5" pntSurv="boundary">6305000.000 683020.000</CgPoint>
    <CgPoint name="6" pntSurv="sideshot">6305010.000 683020.000</CgPoint>
    <CgPoint name="7" pntSurv="boundary">6305000.000 682980.000</CgPoint>
    <CgPoint name="8" pntSurv="boundary">6305040.000 682980.000</CgPoint>
    <CgPoint name="9" pntSurv="control" oID="105">6304988.000 682991.000 858.200</CgPoint>
    <CgPoint name="LC-1" pntSurv="sideshot">6304992.000 683010.000</CgPoint>
  </CgPoints>
  <Parcels>
    <Parcel name="21" class="Lot" state="proposed" area="1178">
      <CoordGeom>
        <Line><Start pntRef="1"/><End pntRef="2"/></Line>
        <Line><Start pntRef="2"/><End pntRef="3"/></Line>
        <Line><Start pntRef="3"/><End pntRef="4"/></Line>
        <Curve rot="cw" radius="10"><Start pntRef="4"/><Center pntRef="6"/><End pntRef="5"/></Curve>
        <Line><Start pntRef="5"/><End pntRef="1"/></Line>
      </CoordGeom>
    </Parcel>
    <Parcel name="20/DP100200" class="Lot" state="adjoining">
      <CoordGeom>
        <Line><Start pntRef="7"/><End pntRef="8"/></Line>
        <Line><Start pntRef="8"/><End pntRef="2"/></Line>
        <Line><Start pntRef="2"/><End pntRef="1"/></Line>
        <Line><Start pntRef="1"/><End pntRef="7"/></Line>
      </CoordGeom>
    </Parcel>
    <Parcel name="R1" desc="WILGA STREET" class="Road" state="adjoining">
      <Center pntRef="LC-1"/>
      <CoordGeom>
        <Line><Start pntRef="7"/><End pntRef="1"/></Line>
        <Line><Start pntRef="1"/><End pntRef="5"/></Line>
      </CoordGeom>
    </Parcel>
  </Parcels>
  <Survey>
    <SurveyHeader name="Sample" desc="Sample plan of lot 21, with one bearing written wrongly"/>
    <InstrumentSetup id="S-1"><InstrumentPoint pntRef="1"/></InstrumentSetup>
    <InstrumentSetup id="S-2"><InstrumentPoint pntRef="2"/></InstrumentSetup>
    <InstrumentSetup id="S-3"><InstrumentPoint pntRef="3"/></InstrumentSetup>
    <InstrumentSetup id="S-4"><InstrumentPoint pntRef="4"/></InstrumentSetup>
    <InstrumentSetup id="S-5"><InstrumentPoint pntRef="5"/></InstrumentSetup>
    <InstrumentSetup id="S-9"><InstrumentPoint pntRef="9"/></InstrumentSetup>
    <ObservationGroup id="OG-1">
      <ReducedObservation setupID="S-1" targetSetupID="S-2" azimuth="0.0000" horizDistance="40.000" desc="Boundary"/>
      <ReducedObservation setupID="S-2" targetSetupID="S-3" azimuth="91.0000" horizDistance="30.000" desc="Boundary"/>
      <ReducedObservation setupID="S-3" targetSetupID="S-4" azimuth="180.0000" horizDistance="30.000" desc="Boundary"/>
      <ReducedArcObservation setupID="S-4" targetSetupID="S-5" chordAzimuth="225.0000" radius="10.000" length="15.710" rot="cw" desc="Road"/>
      <ReducedObservation setupID="S-5" targetSetupID="S-1" azimuth="270.0000" horizDistance="20.000" desc="Road"/>
      <ReducedObservation setupID="S-9" targetSetupID="S-1" azimuth="36.5210" horizDistance="15.000" desc="Connection"/>
      <RedHorizontalPosition setupID="S-9" latitude="6304988.004" longitude="682990.997" class="B" order="2" horizontalFix="SCIMS"/>
    </ObservationGroup>
  </Survey>
  <Monuments>
    <Monument name="1" pntRef="9" type="PM" state="Found"/>
    <Monument name="2" pntRef="2" type="Peg" state="Placed"/>
    <Monument name="3" pntRef="3" type="Occupation" state="Not Marked" desc="FENCE POST"/>
  </Monuments>
</LandXML>
